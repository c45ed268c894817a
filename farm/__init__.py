"""The render farm: the job ledger, its detached runner, and the workers in threads or on Ray."""
