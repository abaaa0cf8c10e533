"""The commands and flags, as the help lists them."""

import functools
import re

from support.program import run


@functools.cache
def commands():
    listing = run("--help").stdout.split("\nExamples:")[0].split("\n\n", 2)[2]
    return re.findall(r"^  ([a-z]+(?: [a-z]+)?)\b", listing, re.MULTILINE)


@functools.cache
def help_of(command):
    return run(*command.split(), "--help").stdout


def flags_of(command):
    return re.findall(r"^  (--[a-z0-9-]+)", help_of(command), re.MULTILINE)
