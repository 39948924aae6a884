"""The tarball builds hardened programs. Part of `make test-service`."""

import os
import subprocess

import pytest

from kit.router import SOURCE


def output(*argv):
    return subprocess.run(argv, check=True, stdout=subprocess.PIPE, text=True,
                          env={"PATH": os.environ["PATH"]}).stdout


@pytest.mark.parametrize("compiler, mark",
                         [("gcc", "GNU C11"), ("clang", "/clang ")])
def test_the_builder_s_flags_add_to_ours(tmp_path, compiler, mark):
    output("make", "-C", SOURCE, "dist", f"BUILD={tmp_path}")
    output("tar", "-C", tmp_path, "-xf", *tmp_path.glob("*.tar.gz"))
    tree, = tmp_path.glob("*/Makefile")
    output("make", "-C", tree.parent, f"CC={compiler}", "WERROR=yes",
           "CFLAGS=-O1 -g -frecord-gcc-switches", "CPPFLAGS=-Dstrcmp=strcoll",
           "LDFLAGS=-Wl,-rpath,/chosen")
    for name in "bgpd", "bgpctl":
        elf = output("readelf", "--wide", "--segments", "--dynamic",
                     "--dyn-syms", "--string-dump=.GCC.command.line",
                     tree.parent / "build" / name)
        for wanted in ("NOW PIE", "GNU_RELRO", "__stack_chk_fail",
                       "printf_chk", mark, " -O1 ", "strcoll", "[/chosen]"):
            assert wanted in elf
        assert " RWE " not in elf
