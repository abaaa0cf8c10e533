"""Runs a program on a terminal of its own."""

import os
import pty
import re
import select
import subprocess
import time


class Terminal:
    def __init__(self, command, **options):
        self.screen, device = pty.openpty()
        streams = {"stdin": device, "stdout": device, "stderr": device}
        command = [str(word) for word in command]
        self.process = subprocess.Popen(command, start_new_session=True, **(streams | options))
        os.close(device)
        self.unread = ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.screen)

    def type(self, text):
        os.write(self.screen, text.encode())

    def read_more(self, deadline):
        """False once the program has closed the terminal."""
        is_ready = select.select([self.screen], [], [], max(0, deadline - time.monotonic()))[0]
        assert is_ready, f"nothing came after {self.unread!r}"
        try:
            self.unread += os.read(self.screen, 65536).decode(errors="replace")
        except OSError:
            return False
        return True

    def wait_for(self, pattern):
        deadline = time.monotonic() + 60
        while not (found := re.search(pattern, self.unread)):
            assert self.read_more(deadline), f"no {pattern!r} in {self.unread!r}"
        self.unread = self.unread[found.end() :]
        return found

    def finish(self, status=0):
        """What was shown since the last wait."""
        deadline = time.monotonic() + 60
        while self.read_more(deadline):
            pass
        assert self.process.wait(60) == status, self.unread
        return self.unread
