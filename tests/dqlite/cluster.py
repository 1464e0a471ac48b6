"""Three dqlite nodes on 127.0.0.1, and dqlite's shell as their client."""

import contextlib
import os
import socket
import subprocess
import time
from pathlib import Path

SECONDS = 120  # for all that a cluster does


def free_addresses(count):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"127.0.0.1:{s.getsockname()[1]}" for s in sockets]


class Cluster:
    def __init__(self, preload, folder):
        self.environment = {**os.environ, "LD_PRELOAD": preload, "GO_DQLITE_MULTITHREAD": "1"}
        self.folder = folder
        self.deadline = time.monotonic() + SECONDS
        addresses = free_addresses(6)
        self.apis = dict(zip(addresses[:3], addresses[3:]))
        self.nodes = {}

    def start(self):
        for address in self.apis:
            self._start_node(address, ["--join", ",".join(self.nodes)] if self.nodes else [])
            self.wait_for(".cluster", lambda members: address in members)
        self.wait_for(".cluster", lambda members: members.count("|voter") == 3)

    def _start_node(self, address, options):
        command = ["dqlite-demo", "--db", address, "--api", self.apis[address], "--dir", self.folder]
        with open(Path(self.folder, f"{address}.log"), "a") as log:
            self.nodes[address] = subprocess.Popen(
                [*command, *options], env=self.environment, stdout=log, stderr=log
            )

    def kill(self, address):
        node = self.nodes.pop(address)
        node.kill()
        node.wait()

    def stop(self):
        for address in list(self.nodes):
            self.kill(address)

    def run(self, command):
        """Runs one statement, or a command of the shell, on the leader."""
        shell = self._shell(command)
        if shell.returncode != 0:
            raise RuntimeError(f"{command}\n{shell.stderr}")
        return shell.stdout.strip()

    def wait_for(self, command, is_ready):
        while not is_ready(self._shell(command).stdout.strip()):
            time.sleep(0.2)

    def _shell(self, command):
        for address, node in self.nodes.items():
            if node.poll() is not None:
                raise RuntimeError(f"{address} ended:\n{Path(self.folder, f'{address}.log').read_text()}")
        shell = ["dqlite", "--servers", ",".join(self.nodes), "scores", command]
        return subprocess.run(shell, capture_output=True, text=True, timeout=self.deadline - time.monotonic())
