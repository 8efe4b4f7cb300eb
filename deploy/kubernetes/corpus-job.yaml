# A corpus in eight shards, on a shared volume. A pod that is killed resumes at its shard's checkpoint.
apiVersion: batch/v1
kind: Job
metadata:
  name: qieci-corpus
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  template:
    spec:
      restartPolicy: OnFailure
      securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
      containers:
        - name: qieci
          image: qieci:0.1.0
          args:
            - cut
            - /data/corpus
            - --output=/data/cut/
            - --shard=$(JOB_COMPLETION_INDEX)/8
            - --checkpoint=/data/checkpoint-$(JOB_COMPLETION_INDEX)
            - --dead-letters=/data/dead-$(JOB_COMPLETION_INDEX).jsonl
          volumeMounts:
            - {name: data, mountPath: /data}
          resources:
            requests: {cpu: "2", memory: 256Mi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: corpus}
