# One image for Airflow's components and the map server.
FROM python:3.11.13-slim-bookworm

ENV PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore PYTHONUNBUFFERED=1
# libexpat is for osmium, and libgomp for torch and scikit-learn.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 libgomp1 \
    && rm -r /var/lib/apt/lists/*

WORKDIR /opt/wayscore
COPY requirements.lock ./
# The build for processors is a tenth the size of the usual one.
RUN pip install --constraint requirements.lock --index-url https://download.pytorch.org/whl/cpu \
    --no-deps torch
# Files keep the modes of the checkout, which may be private to its owner.
COPY . ./
RUN chmod -R a+rX . \
    && pip install --constraint requirements.lock ".[cluster]" \
    && useradd --create-home --uid 10001 wayscore

USER 10001
WORKDIR /home/wayscore
ENV AIRFLOW_HOME=/home/wayscore/airflow NUMBA_CACHE_DIR=/home/wayscore/.cache/numba
CMD ["wayscore", "--help"]
