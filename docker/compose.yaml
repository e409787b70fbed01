# In this folder:
#   mkdir -m 700 secrets && openssl rand -hex 32 >secrets/token && chmod 644 secrets/token
#   SIMULATIONS=/srv/simulations docker compose up --build --detach
services:
  trajd:
    image: trajd
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    ports:
      - "${LISTEN:-127.0.0.1:8080}:8080"
    environment:
      TRAJD_TOKEN_FILE: /run/secrets/token
    secrets:
      - token
    volumes:
      - type: bind
        source: ${SIMULATIONS:?name the folder that holds the trajectories}
        target: /data
        read_only: true
      - state:/var/lib/trajd
    # Where not everyone may read the trajectories, give the number of a group that may:
    # group_add: ["1000"]
    # The daemon's threads and memory follow these:
    # cpus: 8
    # mem_limit: 16g
    read_only: true
    tmpfs: /tmp
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Running jobs save their accumulators on the way out.
    stop_grace_period: 20s

secrets:
  token:
    file: secrets/token

volumes:
  state:
