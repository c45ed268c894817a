"""Lets `python -m app` stand in for the `shotcycle` command."""

from app.cli.main import main

main()
