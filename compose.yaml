# The App on PostgreSQL. Put the variables in .env and the key in private-key.pem. See docs/app.md.
services:
  planwright:
    build: .
    restart: unless-stopped
    # Put a proxy with TLS in front, and let it pass only /api/github/webhooks.
    ports: ['127.0.0.1:3000:3000']
    environment:
      APP_ID: ${APP_ID:?}
      WEBHOOK_SECRET: ${WEBHOOK_SECRET:?}
      PRIVATE_KEY_PATH: /run/secrets/private-key
      DATABASE_URL: postgres://planwright:${POSTGRES_PASSWORD:?}@postgres/planwright
      PLANWRIGHT_RUN_CODE: ${PLANWRIGHT_RUN_CODE:-}
    secrets: [private-key]
    volumes: ['data:/data']
    # PLANWRIGHT_DRAIN_SECONDS, and the two minutes that an interrupted engine has to save its state.
    stop_grace_period: 13m
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: planwright
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=planwright]
      interval: 5s

secrets:
  private-key:
    file: private-key.pem

volumes:
  data:
  postgres:
