FROM python:3.13-slim-trixie AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/suitability \
    && /opt/suitability/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13-slim-trixie
# `backup` and `restore` call pg_dump and pg_restore, which must be as new as the server.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-client-17 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 --create-home suitability \
    && install --directory --owner suitability --mode 700 /data /backups
COPY --from=build /opt/suitability /opt/suitability
ENV PATH=/opt/suitability/bin:$PATH PYTHONUNBUFFERED=1 SUITABILITY_HOME=/data
USER suitability
WORKDIR /home/suitability
VOLUME /data
EXPOSE 8000
CMD ["suitability", "serve", "--host", "0.0.0.0"]
