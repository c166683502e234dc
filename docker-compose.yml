# Put POSTGRES_PASSWORD and any other settings in a .env file beside this one: see docs/running.md.
services:
  web:
    build: .
    command: ["quantifier", "serve", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      DATABASE_URL: postgres://quantifier@db:5432/quantifier
      # Apart from the URL, so that any character can be in it.
      PGPASSWORD: ${POSTGRES_PASSWORD:?Choose a database password and set POSTGRES_PASSWORD in .env}
      QUANTIFIER_URL: ${QUANTIFIER_URL:-}
      QUANTIFIER_PROXY_COUNT: ${QUANTIFIER_PROXY_COUNT:-}
      QUANTIFIER_HSTS_SUBDOMAINS: ${QUANTIFIER_HSTS_SUBDOMAINS:-}
      QUANTIFIER_SECRET_KEY: ${QUANTIFIER_SECRET_KEY:-}
      QUANTIFIER_DOCUMENTS_A_MINUTE: ${QUANTIFIER_DOCUMENTS_A_MINUTE:-}
      QUANTIFIER_API_CALLS_A_MINUTE: ${QUANTIFIER_API_CALLS_A_MINUTE:-}
      QUANTIFIER_PDF_SECONDS: ${QUANTIFIER_PDF_SECONDS:-}
      QUANTIFIER_OIDC_URL: ${QUANTIFIER_OIDC_URL:-}
      QUANTIFIER_OIDC_NAME: ${QUANTIFIER_OIDC_NAME:-}
      QUANTIFIER_OIDC_CLIENT_ID: ${QUANTIFIER_OIDC_CLIENT_ID:-}
      QUANTIFIER_OIDC_CLIENT_SECRET: ${QUANTIFIER_OIDC_CLIENT_SECRET:-}
      QUANTIFIER_OIDC_TRUSTED_DOMAINS: ${QUANTIFIER_OIDC_TRUSTED_DOMAINS:-}
      EMAIL_URL: ${EMAIL_URL:-}
      EMAIL_FROM: ${EMAIL_FROM:-}
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - secret-key:/data
    depends_on:
      db:
        condition: service_healthy
    restart: unless-stopped

  db:
    image: postgres:16
    # Docker's 64 MB is too little for Postgres's parallel queries.
    shm_size: 256mb
    environment:
      POSTGRES_USER: quantifier
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a database password and set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "quantifier"]
      interval: 3s
      retries: 20
    restart: unless-stopped

volumes:
  database:
  secret-key:
