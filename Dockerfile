FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
COPY pyproject.toml uv.lock README.md ./
COPY service service
COPY worker worker
RUN UV_PROJECT_ENVIRONMENT=/opt/firelet uv sync --frozen --no-dev --extra gis --no-editable --compile-bytecode

FROM python:3.11-slim
# rasterio's wheel needs this library, which the slim image lacks.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 10001 firelet
COPY --from=build /opt/firelet /opt/firelet
ENV PATH=/opt/firelet/bin:$PATH
USER firelet
WORKDIR /home/firelet
# Kernels are cached per processor model, so this saves the first start's compilation on machines like the builder.
RUN python -c "from firelet.warmup import warm_up; warm_up()"
# Without FIRELET_REDIS_URL, jobs, calibrations and layers are kept here.
RUN mkdir -p /home/firelet/.local/share/firelet
VOLUME /home/firelet/.local/share/firelet
EXPOSE 8000
CMD ["firelet", "serve", "--host", "0.0.0.0"]
