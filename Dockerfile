FROM python:3.12-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 tzdata \
        fonts-dejavu-core fonts-noto-core fonts-noto-cjk fonts-noto-color-emoji \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home quantifier \
    && install -d -o quantifier -m 700 /data

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -rf /src

USER quantifier
ENV QUANTIFIER_DATA_DIR=/data
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["quantifier", "serve", "--host", "0.0.0.0", "--port", "8000"]
