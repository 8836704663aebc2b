# A whole rig: `docker compose up`, then open the address on the engine's `ready` line.
# Settings, devices and the standby profile are described in docs/containers.md.

x-service: &service
  image: rigwire:local
  # The nats service builds it.
  pull_policy: never
  init: true
  # This also brings back an engine that has stepped down, as a standby.
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: '3' }
  healthcheck:
    test: [CMD, rigwire-service, health]
    interval: 5s
    timeout: 10s
    retries: 2
    start_period: 2m

# Services wait for one another by themselves. `depends_on` is for stopping in order: the engine's last
# releases need the gateways, and both need the bus.
services:
  nats:
    <<: *service
    build:
      context: .
      args: [BASE_IMAGE]
    command: [rigwire-service, nats]
    volumes: ['home:/var/lib/rigwire']

  engine:
    <<: *service
    command: [rigwire-service, engine]
    depends_on: [midi-gateway, serial-gateway, os-gateway, net-gateway]
    environment:
      RIGWIRE_PROJECT: ${RIGWIRE_PROJECT:-}
      RIGWIRE_STUDIO_PORT: ${RIGWIRE_STUDIO_PORT:-4747}
    ports: ['127.0.0.1:${RIGWIRE_STUDIO_PORT:-4747}:${RIGWIRE_STUDIO_PORT:-4747}']
    volumes:
      - home:/var/lib/rigwire
      - records:/var/lib/rigwire-records
      - ${RIGWIRE_PROJECTS:-projects}:/projects

  standby:
    <<: *service
    profiles: [standby]
    command: [rigwire-service, standby]
    depends_on: [midi-gateway, serial-gateway, os-gateway, net-gateway]
    environment:
      RIGWIRE_STUDIO_PORT: ${RIGWIRE_STANDBY_PORT:-4748}
    ports: ['127.0.0.1:${RIGWIRE_STANDBY_PORT:-4748}:${RIGWIRE_STANDBY_PORT:-4748}']
    volumes:
      - standby:/var/lib/rigwire
      - home:/var/lib/rigwire-main:ro
      - records:/var/lib/rigwire-records
      - ${RIGWIRE_PROJECTS:-projects}:/projects

  # A `devices:` entry stops `up` when its device is absent, and misses one plugged in later. So these two
  # see the host's /dev, and their rules say which kinds of device they may open.
  midi-gateway:
    <<: *service
    command: [rigwire-service, midi-gateway]
    depends_on: [nats]
    volumes: ['home:/var/lib/rigwire:ro', 'records:/var/lib/rigwire-records', '/dev:/dev:ro']
    device_cgroup_rules:
      - c 116:* rw # /dev/snd
    group_add: ['${RIGWIRE_AUDIO_GROUP:-29}']

  serial-gateway:
    <<: *service
    command: [rigwire-service, serial-gateway]
    depends_on: [nats]
    volumes: ['home:/var/lib/rigwire:ro', 'records:/var/lib/rigwire-records', '/dev:/dev:ro']
    device_cgroup_rules:
      - c 188:* rw # ttyUSB
      - c 166:* rw # ttyACM
      - c 204:* rw # ttyAMA, a Raspberry Pi's pins
      - c 4:64 rw # ttyS0
      - c 4:65 rw # ttyS1
    group_add: ['${RIGWIRE_SERIAL_GROUP:-20}']

  # docker/x11.yml gives it the host's keyboard and mouse.
  os-gateway:
    <<: *service
    command: [rigwire-service, os-gateway]
    depends_on: [nats]
    volumes:
      - home:/var/lib/rigwire:ro
      - records:/var/lib/rigwire-records
      - ${RIGWIRE_PROJECTS:-projects}:/projects

  # It can reach the network. For the network to reach it, publish its ports: see docs/containers.md.
  net-gateway:
    <<: *service
    command: [rigwire-service, net-gateway]
    depends_on: [nats]
    environment:
      # Announcements do not leave the Compose network.
      RIGWIRE_DISCOVERY: 'off'
    volumes: ['home:/var/lib/rigwire:ro', 'records:/var/lib/rigwire-records']

volumes:
  home:
  projects:
  # What each service needs after a crash: what is down, DMX levels, and the engine's latest steps.
  records:
  standby:
