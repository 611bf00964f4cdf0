"""The HTTP interface. A route reads its request, calls one thing in the catalogue, and shapes the reply."""
