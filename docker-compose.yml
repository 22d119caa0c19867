# Airflow with Celery workers, an S3 store and the map. See docs/how-to/nights/cluster.md.
#
#   make cluster WORKERS=4
name: wayscore

x-store: &store
  AWS_ENDPOINT_URL: http://s3:8333
  AWS_DEFAULT_REGION: us-east-1
  AWS_ACCESS_KEY_ID: wayscore
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET:?run make .env}

x-service: &service
  restart: unless-stopped
  security_opt: [no-new-privileges:true]
  logging: {driver: local}

x-check: &check
  interval: 30s
  timeout: 30s
  retries: 5
  start_period: 2m
  start_interval: 3s

x-wayscore: &wayscore
  <<: *service
  image: wayscore:0.2.0
  build: .
  pull_policy: never
  user: "10001"
  init: true
  cap_drop: [ALL]

x-airflow: &airflow
  <<: *wayscore
  env_file: [{path: cluster/sources.env, required: false}]
  environment: &airflow-environment
    <<: *store
    WAYSCORE_CONFIGS: /srv/cluster/cities
    WAYSCORE_POLLING_POOL: polling
    WAYSCORE_POLLING_QUEUE: polling
    AIRFLOW__CORE__DAGS_FOLDER: /opt/wayscore/dags
    AIRFLOW__CORE__PLUGINS_FOLDER: /opt/wayscore/dags/plugins
    AIRFLOW__DAG_PROCESSOR__DAG_BUNDLE_CONFIG_LIST: >-
      [{"name": "dags-folder", "kwargs": {},
        "classpath": "airflow.dag_processing.bundles.local.LocalDagBundle"},
       {"name": "own-dags", "kwargs": {"path": "/srv/cluster/dags"},
        "classpath": "airflow.dag_processing.bundles.local.LocalDagBundle"}]
    AIRFLOW__CORE__EXECUTOR: CeleryExecutor
    AIRFLOW__CORE__LOAD_EXAMPLES: "false"
    AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION: "false"
    # The workers' slots are the only limit on how many tasks run.
    AIRFLOW__CORE__PARALLELISM: "1024"
    AIRFLOW__CORE__MAX_ACTIVE_TASKS_PER_DAG: "256"
    # A task that waits for a slot is queued anew each half hour, in case Redis has lost it, and
    # is given up only after a day.
    AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT: "1800"
    AIRFLOW__SCHEDULER__NUM_STUCK_IN_QUEUED_RETRIES: "47"
    AIRFLOW__CORE__HOSTNAME_CALLABLE: airflow.utils.net.get_host_ip_address
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://airflow:8080/execution/
    AIRFLOW__CORE__FERNET_KEY: ${FERNET_KEY:?run make .env}
    AIRFLOW__API__BASE_URL: http://127.0.0.1:${AIRFLOW_PORT:-8080}
    AIRFLOW__API__SECRET_KEY: ${API_SECRET:?run make .env}
    AIRFLOW__API_AUTH__JWT_SECRET: ${JWT_SECRET:?run make .env}
    AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg://airflow:${POSTGRES_PASSWORD:?run make .env}@postgres:5432/airflow
    AIRFLOW__CELERY__RESULT_BACKEND: db+postgresql+psycopg://airflow:${POSTGRES_PASSWORD}@postgres:5432/airflow
    AIRFLOW__CELERY__BROKER_URL: redis://:${REDIS_PASSWORD:?run make .env}@redis:6379/0
    AIRFLOW__CELERY__WORKER_CONCURRENCY: ${SLOTS:-2}
    # Longer than any task may run, or Redis would hand a running task to a second worker.
    AIRFLOW__CELERY_BROKER_TRANSPORT_OPTIONS__VISIBILITY_TIMEOUT: "86400"
  volumes:
    - ./cluster/cities:/srv/cluster/cities:ro
    - ./cluster/dags:/srv/cluster/dags:ro
    - ./data:/srv/data:ro
  depends_on: &stores
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
    s3: {condition: service_healthy}

# A task that starts before the API server answers dies at once.
x-after-api: &after-api
  <<: *airflow
  depends_on:
    <<: *stores
    airflow: {condition: service_healthy}

x-worker: &worker
  <<: *after-api
  environment:
    <<: *airflow-environment
    OMP_NUM_THREADS: "1"
  healthcheck:
    <<: *check
    test:
      - CMD-SHELL
      - celery --app airflow.providers.celery.executors.celery_executor.app inspect ping --destination "celery@$$(hostname)"

services:
  postgres:
    <<: *service
    image: postgres:17.6-bookworm
    user: postgres
    environment:
      POSTGRES_USER: airflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      <<: *check
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, airflow]

  redis:
    <<: *service
    image: redis:7.2.11-bookworm
    user: redis
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    command: [sh, -c, 'exec redis-server --save "" --requirepass "$$REDISCLI_AUTH"']
    healthcheck:
      <<: *check
      test: [CMD-SHELL, redis-cli ping | grep PONG]

  s3:
    <<: *service
    image: chrislusf/seaweedfs:4.43
    user: "1000:1000"
    environment: *store
    # Only the S3 gateway asks for a key, so only it listens beyond the container.
    entrypoint: [weed]
    command:
      - server
      - -dir=/data
      - -ip=127.0.0.1
      - -ip.bind=127.0.0.1
      - -master.volumeSizeLimitMB=128  # A bucket starts with seven volumes, and needs room for all.
      - -master.telemetry=false
      - -volume.max=0
      - -s3
      - -s3.ip.bind=0.0.0.0
    stop_grace_period: 1m
    volumes: [s3:/data]
    healthcheck:
      <<: *check
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8333/healthz"]

  migrate:
    <<: *airflow
    restart: "no"
    command:
      - sh
      - -ec
      - |
        airflow db migrate
        airflow pools set default_pool 960 "Limited by the workers"
        airflow pools set polling ${FEEDS:-4} "One slot for each vehicle feed"
    depends_on:
      postgres: {condition: service_healthy}

  airflow:
    <<: *airflow
    environment:
      <<: *airflow-environment
      AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS: admin:admin
      AIRFLOW_PASSWORD: ${AIRFLOW_PASSWORD:?run make .env}
    command:
      - sh
      - -ec
      - |
        umask 077
        mkdir -p "$$AIRFLOW_HOME"
        printf '{"admin": "%s"}' "$$AIRFLOW_PASSWORD" \
          > "$$AIRFLOW_HOME/simple_auth_manager_passwords.json.generated"
        exec airflow api-server
    ports: ["127.0.0.1:${AIRFLOW_PORT:-8080}:8080"]
    healthcheck:
      <<: *check
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/api/v2/version')"]

  scheduler:
    <<: *after-api
    command: [airflow, scheduler]
    healthcheck:
      <<: *check
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]

  dag-processor:
    <<: *airflow
    command: [airflow, dag-processor]
    healthcheck:
      <<: *check
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]

  worker:
    <<: *worker
    command: [airflow, celery, worker]

  # A feed is polled all day, which must not take a slot that the nights need.
  poller:
    <<: *worker
    command: [airflow, celery, worker, --queues, polling, --concurrency, "${FEEDS:-4}"]

  map:
    <<: *wayscore
    environment: *store
    command: [wayscore, serve, "s3://wayscore/${MAP_CITY:-sample}", --host, 0.0.0.0, --rate, "2000", --wait]
    ports: ["127.0.0.1:${MAP_PORT:-8000}:8000"]
    depends_on:
      s3: {condition: service_healthy}
    healthcheck:
      <<: *check
      start_period: 6h  # It answers once the first night has been published.
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health')"]

volumes:
  postgres:
  s3:
