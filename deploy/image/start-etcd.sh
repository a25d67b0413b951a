#!/bin/sh
# start-etcd.sh NAME: one of three members. Only holders of its authority's certificates get in.
set -eu
members=etcd-0=https://etcd-0.etcd:2380,etcd-1=https://etcd-1.etcd:2380,etcd-2=https://etcd-2.etcd:2380
exec etcd --name "$1" --data-dir /var/lib/etcd/data --logger zap --pre-vote \
  --enable-grpc-gateway=false --listen-metrics-urls http://0.0.0.0:2381 \
  --initial-cluster $members \
  --listen-client-urls https://0.0.0.0:2379 --advertise-client-urls "https://$1.etcd:2379" \
  --client-cert-auth --trusted-ca-file /run/etcd/ca.crt \
  --cert-file /run/etcd/member.crt --key-file /run/etcd/member.key \
  --listen-peer-urls https://0.0.0.0:2380 --initial-advertise-peer-urls "https://$1.etcd:2380" \
  --peer-client-cert-auth --peer-trusted-ca-file /run/etcd/ca.crt \
  --peer-cert-file /run/etcd/member.crt --peer-key-file /run/etcd/member.key
