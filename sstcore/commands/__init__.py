"""The `sstcore` command, one module per subcommand."""
