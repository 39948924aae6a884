"""The checker of `make lint` that keeps the folders apart."""
import pathlib
import subprocess

import pytest

CHECKER = pathlib.Path(__file__).resolve().parents[2] / "includes"


@pytest.mark.parametrize("path, line, objection", [
    ("bgpd/rde/x.c", '#include "common/wire/open.h"', ""),
    ("bgpd/rde/x.c", '#include "bgpd/session/bgp/fsm.h"',
     "bgpd/rde/ may not include bgpd/session/bgp/"),
    ("bgpd/rde/export/x.c", '#include "bgpd/rde/rib/rib.h"', ""),
    ("bgpd/rde/rib/x.c", '#include "bgpd/rde/export/mrai.h"',
     "bgpd/rde/rib/ may not include bgpd/rde/export/"),
    ("bgpd/rde/new/x.c", '#include "common/log.h"',
     "a new folder needs its place in regress/includes"),
    ("bgpd/session/x.c", '#include "bgpd/config/lex/lexer.h"',
     "bgpd/session/ may not include bgpd/config/lex/"),
    ("regress/lab/kit/x.py", "from routing.test_export import x",
     "regress/lab/kit/ may not include regress/lab/routing/"),
    ("bgpd/ipc/x.h", '#include "bgpd/parent/kernel/fib.h"',
     "bgpd/ipc/ may not include bgpd/parent/kernel/"),
    ("common/x.c", '#include "bgpd/child.h"', "common/ may not include bgpd/"),
    ("bgpd/parent/x.c", '#include "../rde/rde.h"',
     "a header is named by its path from the top"),
    ("common/wire/x.c", "#include <unistd.h>", "wire/ is free of I/O"),
    ("bgpd/parent/x.c", "#ifdef __OpenBSD__",
     "only the folders in bgpd/os/ know the operating system"),
])
def test_a_line_that_breaks_a_rule_is_named(tmp_path, path, line, objection):
    (tmp_path / path).parent.mkdir(parents=True)
    (tmp_path / path).write_text(line + "\n")
    done = subprocess.run([CHECKER], cwd=tmp_path, capture_output=True,
                          text=True)
    assert done.stderr == (objection and f"{path}:1: {objection}\n")
    assert done.returncode == bool(objection)
