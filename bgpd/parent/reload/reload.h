/* Bringing a configuration into force, at the start and at every reload. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/model/config.h"

/* Reads the file, and opens the kernel and the sockets; or logs why not. */
const struct config *reload_prepare(const char *file,
    const char *const *macros);

/* Hands what was prepared to the children. */
void reload_commit(void);

/* Does both again, as soon as it can. */
void reload_request(void);

/* Serves CMD_RELOAD, CMD_RELOAD_DRY_RUN and CMD_CONFIRM. */
void reload_serve(struct client *, const struct ctl_request *);

/* Goes on, now that the RDE has room for more of a configuration. */
void reload_resume(void);

/* The configuration that the session engine was sent last; NULL before any. */
const struct config *reload_session_config(void);

/* Handlers for the children's answers. */
bool reload_on_rde_applied(struct imsg *, void *);
bool reload_on_rde_converged(struct imsg *, void *);
bool reload_on_session_applied(struct imsg *, void *);

/*
 * The RDE has died; and it has been replaced. A reload that had got as far as
 * the children goes on with the new ones, and any other turn waits.
 */
void reload_interrupt(bool session_engine_too);
void reload_restore(enum start);
