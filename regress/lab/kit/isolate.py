"""Runs a function in network, mount and PID namespaces of its own.

    caller -- keeper -- init (process 1) -- the function

The keeper makes the namespaces, so that the caller stays outside. The keeper
and init each die with their parent, and when init goes the kernel ends all
that is left inside. So even SIGKILL leaves no process, link or file behind.
"""

import ctypes
import os
import pickle
import select
import signal
import sys
import traceback
from pathlib import Path

CLONE_NEWNS = 0x00020000
CLONE_NEWUSER = 0x10000000
CLONE_NEWPID = 0x20000000
CLONE_NEWNET = 0x40000000
MS_BIND, MS_REC, MS_PRIVATE = 0x1000, 0x4000, 0x40000
PR_SET_PDEATHSIG = 1
PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE = 47, 2
CAPABILITY_VERSION_3 = 0x20080522

_libc = ctypes.CDLL(None, use_errno=True)
inside = False


class IsolationError(Exception):
    pass


def syscall(name, *args):
    args = [ctypes.c_ulong(a) if isinstance(a, int) else a for a in args]
    if getattr(_libc, name)(*args) == -1:
        error = ctypes.get_errno()
        raise OSError(error, f"{name}: {os.strerror(error)}")


def _keep_capabilities():
    """Lets the programs that we start inherit them, though we are not root."""
    header = (ctypes.c_uint32 * 2)(CAPABILITY_VERSION_3, 0)
    sets = (ctypes.c_uint32 * 6)()  # effective, permitted, inheritable; twice
    syscall("capget", header, sets)
    sets[2], sets[5] = sets[1], sets[4]
    syscall("capset", header, sets)
    last = int(Path("/proc/sys/kernel/cap_last_cap").read_text())
    for number in range(last + 1):
        syscall("prctl", PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, number, 0, 0)


def _unshare():
    uid, gid = os.geteuid(), os.getegid()
    if uid != 0:
        syscall("unshare", CLONE_NEWUSER)
        Path("/proc/self/setgroups").write_text("deny")
        Path("/proc/self/uid_map").write_text(f"{uid} {uid} 1")
        Path("/proc/self/gid_map").write_text(f"{gid} {gid} 1")
        _keep_capabilities()
    syscall("unshare", CLONE_NEWNET | CLONE_NEWNS | CLONE_NEWPID)
    syscall("mount", None, b"/", None, MS_REC | MS_PRIVATE, None)
    syscall("mount", b"tmpfs", b"/run", b"tmpfs", 0, b"mode=755")
    # Each sanitized child of bgpd reads symbols before it is confined, and
    # to unpack the C library's would cost more than most tests do.
    if os.path.isdir("/usr/lib/debug"):
        syscall("mount", b"tmpfs", b"/usr/lib/debug", b"tmpfs", 0, None)


def _fork(function):
    """Starts a child that calls the function and exits with its value."""
    pid = os.fork()
    if pid != 0:
        return pid
    status = 1
    try:
        status = function() or 0
    except KeyboardInterrupt:
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def _reap_until(pid):
    while True:
        ended, status = os.wait()
        if ended == pid:
            return int(status != 0)


def _die_with_parent(answer):
    syscall("prctl", PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
    # If the caller is gone already, nobody reads the pipe.
    watch = select.poll()
    watch.register(answer, select.POLLERR)
    if watch.poll(0):
        os._exit(1)


def isolated(function):
    """Returns function(), whose value must be one that pickle can carry."""
    def work():
        global inside
        inside = True
        with open(answer, "wb") as pipe:
            pickle.dump(function(), pipe)
        sys.stdout.flush()

    def init():
        _die_with_parent(answer)
        syscall("mount", b"proc", b"/proc", b"proc", 0, None)
        return _reap_until(_fork(work))

    def keeper():
        os.close(question)
        try:
            _unshare()
        except OSError as error:
            os.write(answer, pickle.dumps(IsolationError(
                f"cannot make namespaces ({error.strerror}): "
                "run as root, or allow unprivileged user namespaces")))
            return 1
        _die_with_parent(answer)
        return _reap_until(_fork(init))

    sys.stdout.flush()
    question, answer = os.pipe()
    pid = _fork(keeper)
    os.close(answer)
    try:
        with open(question, "rb") as pipe:
            data = pipe.read()
    except BaseException:
        os.kill(pid, signal.SIGKILL)
        raise
    finally:
        os.waitpid(pid, 0)
    if not data:
        raise IsolationError("the isolated process died")
    result = pickle.loads(data)
    if isinstance(result, IsolationError):
        raise result
    return result
