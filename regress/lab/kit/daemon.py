"""What all daemons have in common: a folder, a process and a log."""

import signal
import subprocess

from .wait import TIMEOUT, wait_for


class Daemon:
    def __init__(self, host, folder):
        self.host = host
        self.folder = folder
        self.name = folder.name
        self.log_file = folder / "log"
        self.process = None
        folder.mkdir(parents=True)
        self.log_file.touch()

    @property
    def log(self):
        """All that it has printed, over every start."""
        return self.log_file.read_text(errors="backslashreplace")

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def _launch(self, argv, ready, **options):
        __tracebackhide__ = True
        with open(self.log_file, "ab") as log:
            self.process = self.host.spawn(
                *argv, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                start_new_session=True, **options)
        wait_for(lambda: not self.running or ready(), f"{self.name} to start")
        assert self.running, f"{self.name} exited: {self.log[-2000:]}"

    def wait_exit(self):
        """Waits for an exit that the test expects; returns the status."""
        status = self.process.wait(TIMEOUT)
        self.process = None
        return status

    def stop(self, how=signal.SIGTERM):
        """Sends a signal, and returns the exit status."""
        self.process.send_signal(how)
        return self.wait_exit()

    def finish(self):
        """Called when a test has passed; may still fail it."""

    def transcript(self):
        """What to show when a test has failed."""
        lines = self.log.splitlines()
        if len(lines) > 200:
            lines[40:-160] = ["..."]
        return "\n".join(lines)
