"""One module per subcommand. Each has `register(subparsers)`, and imports heavy libraries only in its handler."""
