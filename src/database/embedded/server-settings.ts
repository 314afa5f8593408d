import { totalmem } from 'node:os';

const MEGABYTE = 1024 * 1024;

export const CLIENT_AUTHENTICATION = 'host all all 127.0.0.1/32 scram-sha-256\n';

export function serverSettings(): string {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity) / MEGABYTE;
  const sharedBuffers = Math.round(Math.min(Math.max(memory / 8, 64), 512));
  return `# Textgate rewrites this file at every start. Use ALTER SYSTEM to change a setting.
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
max_connections = 200
timezone = 'UTC'
log_timezone = 'UTC'

fsync = on
synchronous_commit = on
full_page_writes = on
wal_level = replica
# Bounds the replay after a crash.
max_wal_size = 2GB
min_wal_size = 80MB

shared_buffers = ${sharedBuffers}MB
wal_buffers = 4MB
effective_cache_size = ${Math.round(memory / 2)}MB
work_mem = 8MB
maintenance_work_mem = 128MB
random_page_cost = 1.1
jit = off

# A message row is updated several times and a job row is short-lived, so dead rows pile up fast.
autovacuum_naptime = 10s
autovacuum_vacuum_scale_factor = 0.05
autovacuum_analyze_scale_factor = 0.05
autovacuum_vacuum_cost_limit = 2000

# Statement errors quote their values, which may be message text. The level "log" ranks above "error".
log_min_messages = log
log_min_error_statement = panic
log_error_verbosity = terse
log_parameter_max_length = 0
log_parameter_max_length_on_error = 0
log_checkpoints = off
`;
}
