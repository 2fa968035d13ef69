depot:
  greeting: hello
  database-url: postgres://depot@127.0.0.1:9/depot
  table: orders
  signing-key: ${SIGNING_KEY:a-key-for-the-benchmark-and-nothing-else}

# As silent as the application wired by hand.
logging.level.root: warn
vernal.main.banner-mode: off
