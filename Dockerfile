# tblab for one user, or as the user image of a JupyterHub. See docs/install.md.
FROM golang:1.26-bookworm AS go

FROM python:3.12-slim-bookworm
COPY --from=go /usr/local/go /usr/local/go

# Everything tblab installs is outside the home folder, over which a hub mounts a volume.
ENV PATH=/opt/tblab/bin:/usr/local/go/bin:$PATH \
    TBLAB_HOME=/opt/tblab/home \
    GOMODCACHE=/opt/tblab/modules \
    GOCACHE=/opt/tblab/build \
    GOTOOLCHAIN=local

# jovyan, with user ID 1000, is the account that JupyterHub's spawners expect.
RUN useradd --create-home --uid 1000 jovyan && install -d -o jovyan /opt/tblab
COPY --chown=jovyan . /opt/tblab/source
USER 1000

WORKDIR /opt/tblab/source
RUN CGO_ENABLED=0 go build -buildvcs=false -gcflags=all=-dwarf=false -o /opt/tblab/bin/tblab ./cmd/tblab \
    && export PIP_NO_CACHE_DIR=1 \
    && tblab lab --setup-only \
    && tblab lab --setup-only --hub \
    && tblab grade --setup-only \
    && printf '#!/bin/sh\nexec tblab lab --hub "$@"\n' > /opt/tblab/bin/jupyterhub-singleuser \
    && chmod +x /opt/tblab/bin/jupyterhub-singleuser \
    && rm -rf /opt/tblab/home/npm-* /home/jovyan/.npm

WORKDIR /home/jovyan
EXPOSE 8888
CMD ["tblab", "lab", "--ip", "0.0.0.0", "--no-browser"]
