apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [server.yaml, worker.yaml]
# Set each newName to where you pushed that target of the Dockerfile.
images:
  - {name: steerpool-server, newName: registry.example.com/steerpool-server}
  - {name: steerpool-worker, newName: registry.example.com/steerpool-worker}
