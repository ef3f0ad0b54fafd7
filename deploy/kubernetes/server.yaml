# The server, with its private PostgreSQL, tokens and certificate on one persistent volume.
apiVersion: v1
kind: Service
metadata:
  name: steerpool
spec:
  selector: {app.kubernetes.io/name: steerpool-server}
  ports:
    - {name: workers, port: 7460, targetPort: workers}
    - {name: https, port: 7461, targetPort: https}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: steerpool-server
spec:
  serviceName: steerpool
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: steerpool-server}
  template:
    metadata:
      labels: {app.kubernetes.io/name: steerpool-server}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true # Gives the pod an init, which reaps a killed PostgreSQL's children.
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch # Or each start would loosen the secrets' modes.
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: server
          image: steerpool-server
          command:
            - steerpool-server
            - --data=/var/lib/steerpool/data
            - --listen=0.0.0.0:7460
            - --http=0.0.0.0:7461
            - --advertise=steerpool
            - --hide-join
            - --log-format=json
          ports:
            - {name: workers, containerPort: 7460}
            - {name: https, containerPort: 7461}
          # There is no liveness probe: a restart would only prolong a database's recovery.
          readinessProbe:
            httpGet: {scheme: HTTPS, port: https, path: /healthz}
            periodSeconds: 5
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: state, mountPath: /var/lib/steerpool}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
