apiVersion: v1
kind: Service
metadata:
  name: manager
spec:
  selector: { app: manager }
  ports:
    - { name: http, port: 8081, targetPort: http }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: manager
spec:
  # One leads and one stands by. Either serves the dashboard and the API.
  replicas: 2
  selector:
    matchLabels: { app: manager }
  template:
    metadata:
      labels: { app: manager }
    spec:
      terminationGracePeriodSeconds: 15
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: manager }
      containers:
        - name: manager
          image: millrace
          args: [manager, --http, "0.0.0.0:8081"]
          env:
            - name: MANAGER_PASSWORD
              valueFrom: { secretKeyRef: { name: millrace, key: MANAGER_PASSWORD } }
            - name: NATS_URL
              value: nats://manager:$(MANAGER_PASSWORD)@nats-0.nats:4222,nats-1.nats:4222,nats-2.nats:4222
            - name: MILLRACE_HTTP_TOKEN
              valueFrom: { secretKeyRef: { name: millrace, key: MILLRACE_HTTP_TOKEN } }
            - name: MILLRACE_HTTP_HOSTS
              value: manager,manager.millrace,manager.millrace.svc,manager.millrace.svc.cluster.local
          ports:
            - { name: http, containerPort: 8081 }
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
            periodSeconds: 5
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: manager
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: manager }
