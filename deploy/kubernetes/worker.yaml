# The workers. They wait until the secret steerpool-join holds the server's worker.join.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: steerpool-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app.kubernetes.io/name: steerpool-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: steerpool-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: steerpool-worker
          command: [steerpool-worker, --join-file=/etc/steerpool/worker.join, --log-format=json]
          resources:
            requests: {cpu: "2", memory: 128Mi}
            limits: {cpu: "2", memory: 256Mi} # The worker starts a slot for each CPU of this limit.
          volumeMounts:
            - {name: join, mountPath: /etc/steerpool, readOnly: true}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      volumes:
        - name: join
          secret: {secretName: steerpool-join}
