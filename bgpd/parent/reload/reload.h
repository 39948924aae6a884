/*
 * Brings a configuration into force: at the start, at every reload, and again
 * for the children that replace dead ones.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/model/config.h"

/*
 * Reads the first configuration, and opens the kernel and the listeners.
 * Returns the configuration, which this module owns, or logs the errors and
 * returns NULL.
 */
const struct config *reload_prepare(const char *file,
    const char *const *macros);

/* Sends the children the configuration that reload_prepare() has read. */
void reload_commit(void);

/* Queues a reload, as SIGHUP asks for. */
void reload_request(void);

/* Serves CMD_RELOAD, CMD_RELOAD_DRY_RUN and CMD_CONFIRM. */
void reload_serve(struct client *, const struct ctl_request *);

/* Goes on sending a configuration, now that the RDE's channel has room. */
void reload_resume(void);

/* Returns the configuration that the session engine was sent last, or NULL. */
const struct config *reload_session_config(void);

/* Handles the RDE's report that it has switched to the new configuration. */
bool reload_on_rde_applied(struct imsg *, void *);

/*
 * Handles MSG_CONFIG_CONVERGED, by which the RDE reports that all its routes
 * follow the new configuration.
 */
bool reload_on_rde_converged(struct imsg *, void *);

/*
 * Handles the session engine's report that it has switched to the new
 * configuration.
 */
bool reload_on_session_applied(struct imsg *, void *);

/*
 * Takes note that the RDE has died, and perhaps the session engine too. A
 * reload that had reached the children will go on with the new ones. A dry run
 * that had reached them fails, and any other job starts again after the
 * recovery.
 */
void reload_interrupt(bool session_engine_too);

/* Sends the configuration to the children that have replaced the dead ones. */
void reload_restore(enum start_kind);
