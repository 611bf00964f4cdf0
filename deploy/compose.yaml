# One container, with SQLite and the embedded triple store: docker compose -p opusgraph -f deploy/compose.yaml up

services:
  opusgraph:
    build: { context: .., dockerfile: deploy/Dockerfile }
    environment:
      OPUSGRAPH_BASE_URL: ${OPUSGRAPH_BASE_URL:-http://127.0.0.1:8000/}
      OPUSGRAPH_TOKEN: ${OPUSGRAPH_TOKEN:-}
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["catalogue:/var/lib/opusgraph"]
    restart: unless-stopped
    stop_grace_period: 30s

volumes:
  catalogue:
