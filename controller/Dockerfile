# From the root of the repository: docker build -f controller/Dockerfile -t adaptive-house .
FROM python:3.11-slim

COPY pyproject.toml README.md LICENSE /source/
COPY src /source/src
RUN pip install --no-cache-dir /source \
    && useradd --system --uid 10001 adaptive-house \
    && install -d -o adaptive-house /var/lib/adaptive-house

ENV OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER adaptive-house
VOLUME /var/lib/adaptive-house
HEALTHCHECK --interval=60s --start-period=120s \
    CMD ["python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8765/health', timeout=10)"]
ENTRYPOINT ["adaptive-house"]
CMD ["run", "/etc/adaptive-house/site.toml"]
