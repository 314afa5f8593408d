FROM node:22-bookworm-slim AS base
# Prisma's migration engine needs OpenSSL, and picks its build by the version that it finds.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates openssl \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /app

FROM base AS build
# Keeps the `prepare` script from building before the source is here.
ENV TEXTGATE_INSTALLING=1
COPY package.json package-lock.json ./
COPY scripts scripts
RUN npm ci --include=dev --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --no-audit --no-fund

FROM base
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 DATA_DIR=/data
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json /app/prisma.config.js /app/LICENSE ./
COPY --from=build /app/prisma prisma
COPY --from=build /app/client/dist client/dist
COPY --from=build /app/dist dist
RUN ln -s /app/dist/main.js /usr/local/bin/textgate && install -d -o node -g node -m 700 /data
USER node
# A file that a command names, such as that of `db dump`, must land where this user can write.
WORKDIR /data
# Holds the embedded database and the generated secrets when DATABASE_URL is not set.
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/health/ready`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["textgate"]
CMD ["serve"]
