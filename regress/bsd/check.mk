# Compiles and links both programs for OpenBSD and FreeBSD.
