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
# It moves with server.baseUrlPath, which comes from the environment or else from a config.toml.
HEALTHCHECK --interval=30s --timeout=30s --start-period=60s \
    CMD ["python", "-c", "import os, streamlit, urllib.request as r; \
base = os.environ.get('STREAMLIT_SERVER_BASE_URL_PATH') or streamlit.get_option('server.baseUrlPath'); \
route = f'{base.strip(\"/\")}/_stcore/script-health-check'.lstrip('/'); \
assert r.build_opener(r.ProxyHandler({})).open(f'http://127.0.0.1:8501/{route}', timeout=25).read() == b'ok'"]

CMD ["rnn-lab", "serve", "--host", "0.0.0.0"]
