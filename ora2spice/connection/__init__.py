"""Several networks to one: `_wiring` says which ports meet, `_grid` where, and `_connect` joins."""

from ora2spice.connection._connect import Connection, connect
