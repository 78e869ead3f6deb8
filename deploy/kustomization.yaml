# Millrace on Kubernetes: ./make-secrets.sh, then kubectl apply -k . (docs/deploy.md has the rest).
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: millrace
resources:
  - kubernetes/namespace.yaml
  - kubernetes/nats.yaml
  - kubernetes/manager.yaml
  - kubernetes/worker.yaml
images:
  # Set newName to where you have pushed the image that the Dockerfile builds.
  - name: millrace
    newName: millrace
    newTag: 0.1.0
configMapGenerator:
  - name: nats
    files: [nats/accounts.conf, nats/cluster.conf, nats/server.conf]
secretGenerator:
  - name: millrace
    envs: [.env]
