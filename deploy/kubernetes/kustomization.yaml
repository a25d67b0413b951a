# The Secrets `arbiters` and `etcd` come from found.sh: see docs/install.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: arbiterd
resources: [namespace.yaml, etcd.yaml, arbiters.yaml]
# Add newName to each, to say where you have pushed it.
images:
  - {name: arbiterd, newTag: 0.1.0}
  - {name: arbiterd-etcd, newTag: 0.1.0}
