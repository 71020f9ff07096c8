# Beside a broker that already runs on this machine.
services:
  adaptive-house:
    build:
      context: ..
      dockerfile: controller/Dockerfile
    # On the host's network, 127.0.0.1 reaches the broker and the dashboard stays on loopback.
    network_mode: host
    volumes:
      - /etc/adaptive-house:/etc/adaptive-house:ro  # user 10001 must be able to read it
      - store:/var/lib/adaptive-house
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  store:
