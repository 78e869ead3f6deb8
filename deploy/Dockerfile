# One image for the manager, the workers and the command line. Build it from the repository's root:
#   docker build --file deploy/Dockerfile --tag millrace .
FROM node:20-bookworm-slim AS build
WORKDIR /opt/millrace
COPY package.json package-lock.json .npmrc ./
RUN npm ci --include=dev --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
# As process 1, Node would ignore every signal that it has no handler for.
RUN apt-get update && apt-get install --yes --no-install-recommends tini && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/millrace
COPY --from=build /opt/millrace/package.json /opt/millrace/LICENSE ./
COPY --from=build /opt/millrace/node_modules node_modules
COPY --from=build /opt/millrace/bin bin
COPY --from=build /opt/millrace/dist dist
RUN install --directory --owner node --group node /work
WORKDIR /work
# The image's user "node", by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8081
ENTRYPOINT ["tini", "--", "node", "/opt/millrace/bin/millrace.js"]
CMD ["--help"]
