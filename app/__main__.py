"""Lets `python -m app` stand in for the `shotcycle` command."""

from app.launch import main

main()
