# Where there is no D1. A path keeps the orders between runs.
orders.file: ":memory:"
