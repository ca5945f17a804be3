# Put this in Grafana's provisioning/datasources/.
apiVersion: 1
datasources:
  - name: Rootward
    type: postgres
    url: 127.0.0.1:5433
    user: rootward
    jsonData:
      database: rootward
      sslmode: disable
      postgresVersion: 1500
