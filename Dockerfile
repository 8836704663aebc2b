# One image for every service of docker-compose.yml. See docs/containers.md.

# Any Debian 12 image with Node.js 20.19 or later, and npm.
ARG BASE_IMAGE=node:22-bookworm-slim

FROM ${BASE_IMAGE} AS manifest
WORKDIR /opt/rigwire
COPY package.json package-lock.json .npmrc ./

# The packages with native code, which come with their binaries. All others are bundled.
FROM manifest AS native
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund --cache /tmp/npm && rm -rf /tmp/npm

FROM manifest AS build
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund --cache /tmp/npm && rm -rf /tmp/npm
COPY tsconfig.json nx.json README.md ./
COPY docs docs
COPY examples examples
COPY tools tools
COPY libs libs
COPY apps apps
RUN node tools/ready.js && install "$(node dist/rigwire.js prepare)" /opt/rigwire/nats-server

FROM ${BASE_IMAGE}
ARG LIBRARIES="libasound2 libxtst6 libxrandr2 libxt6 libxkbcommon0"
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ${LIBRARIES} \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/rigwire
COPY --from=native /opt/rigwire/node_modules node_modules
COPY --from=build /opt/rigwire/nats-server /usr/local/bin/
COPY --from=build /opt/rigwire/dist dist
COPY package.json LICENSE ./
COPY examples examples
COPY docker/rigwire-service /usr/local/bin/
# A new volume takes the owner and mode of the folder that it is mounted on.
RUN chmod -R a+rX package.json LICENSE examples \
  && chmod 755 dist/rigwire.js /usr/local/bin/rigwire-service \
  && ln -s /opt/rigwire/dist/rigwire.js /usr/local/bin/rigwire \
  && install -d -o 1000 -g 1000 -m 700 /var/lib/rigwire /var/lib/rigwire-main /var/lib/rigwire-records /projects

USER 1000:1000
ENV HOME=/projects RIGWIRE_HOME=/var/lib/rigwire
WORKDIR /projects
CMD ["rigwire", "--help"]
