"""Python runs this as it starts, in each process that a test starts: a command, a server, or a worker of theirs."""

import counted

counted.install()
