"""The graph that answers SPARQL. It is derived from the ledger, and can always be made again.

It is kept in embedded snapshots (snapshots.py) or in an outside store (outside.py). Either is a `Graph`
(engine.py), which a worker process (worker.py) asks on behalf of a `Pool` (pool.py). site/write/graph.py keeps it
in line with the ledger.
"""
