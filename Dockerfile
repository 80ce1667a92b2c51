# The App. See docs/app.md.
FROM node:24-bookworm-slim AS build
WORKDIR /planwright
COPY package.json package-lock.json tsconfig.json ./
RUN npm ci --ignore-scripts
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
# tini reaps the processes that a killed worker leaves.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git tini \
  && rm -rf /var/lib/apt/lists/* \
  && install --directory --owner=node --group=node /data
WORKDIR /planwright
COPY --from=build /planwright/package.json ./
COPY --from=build /planwright/node_modules node_modules
COPY --from=build /planwright/dist dist
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 PLANWRIGHT_DATA=/data
USER node
VOLUME /data
EXPOSE 3000
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "node", "dist/cli.js"]
CMD ["serve"]
