FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1

# PyPI's torch for Linux brings several GB of CUDA, so the pinned version comes from the CPU index first.
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
COPY requirements.txt /src/
RUN pip install --index-url "$TORCH_INDEX" --no-deps "$(grep '^torch==' /src/requirements.txt)" \
    && pip install -r /src/requirements.txt

COPY . /src
RUN pip install --no-deps /src && rm -rf /src && useradd --create-home --uid 1000 lab

USER 1000
WORKDIR /home/lab
EXPOSE 8501

# This route runs the first page. /_stcore/health would answer even if the app could not start.
HEALTHCHECK --interval=30s --timeout=30s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; assert r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8501/_stcore/script-health-check', timeout=25).read() == b'ok'"]

CMD ["rnn-lab", "serve", "--host", "0.0.0.0"]
