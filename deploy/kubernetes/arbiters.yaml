# Gives each arbiter its name. None is ready until it has reached the others by theirs.
apiVersion: v1
kind: Service
metadata: {name: arbiters}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: arbiter}
  ports:
    - {name: grpc, port: 7420}
    - {name: https, port: 7520}
---
# For clients: any arbiter that is ready.
apiVersion: v1
kind: Service
metadata: {name: arbiterd}
spec:
  selector: {app: arbiter}
  ports:
    - {name: grpc, port: 7420}
    - {name: https, port: 7520}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: arbiter}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: arbiter}}
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: arbiter}
spec:
  # The genesis names four. More replicas would not be more arbiters.
  replicas: 4
  serviceName: arbiters
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: arbiter}}
  template:
    metadata:
      labels: {app: arbiter}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 7420
        runAsGroup: 7420
        fsGroup: 7420
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: {app: arbiter}}
      initContainers:
        - name: key
          image: arbiterd
          command: [await-genesis.sh]
          securityContext: &confined
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: &mounts
            - {name: settings, mountPath: /run/arbiterd, readOnly: true}
            - {name: state, mountPath: /var/lib/arbiterd}
      containers:
        - name: arbiterd
          image: arbiterd
          securityContext: *confined
          volumeMounts: *mounts
          ports:
            - {name: grpc, containerPort: 7420}
            - {name: https, containerPort: 7520}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          # Half an hour, for the rounds that are run again after a crash, or for --join.
          startupProbe:
            exec: {command: [probe.sh, /livez]}
            timeoutSeconds: 5
            periodSeconds: 5
            failureThreshold: 360
          livenessProbe:
            exec: {command: [probe.sh, /livez]}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            exec: {command: [probe.sh, /readyz]}
            timeoutSeconds: 5
            periodSeconds: 5
      volumes:
        # Optional, as the genesis in it is made of the keys that these pods print.
        # The mode is 0440: the daemon refuses a key that every user can read.
        - name: settings
          secret: {secretName: arbiters, optional: true, defaultMode: 288}
  volumeClaimTemplates:
    - metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 20Gi}}
