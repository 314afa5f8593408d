# The recommended rules, with every warning an error.
extends:
  - recommended-strict
telemetry: off
rules:
  # The health probes take no credentials and no input, so they have no 4xx to list.
  operation-4xx-response: off
