apiVersion: v1
kind: Namespace
metadata:
  name: arbiterd
  labels:
    pod-security.kubernetes.io/enforce: restricted
