/**
 * The resource types whose objects hold data that the configuration cannot bring back: databases, buckets, disks, keys,
 * secrets, queues, registries, zones, logs and backups. No provider's source says this, so the list is our own. A type
 * that only configures such an object, like a bucket's policy, is not in it.
 */
import type { ProviderSource } from '../../addresses/provider-address';
import { canonicalSource } from './provider-aliases';

const AWS = `
  db_instance db_snapshot db_cluster_snapshot rds_cluster rds_global_cluster docdb_cluster docdb_cluster_snapshot
  docdb_global_cluster docdbelastic_cluster neptune_cluster neptune_cluster_snapshot neptune_global_cluster
  neptunegraph_graph dsql_cluster redshift_cluster redshift_cluster_snapshot redshiftserverless_namespace
  redshiftserverless_snapshot dynamodb_table dynamodb_global_table dynamodb_table_replica keyspaces_keyspace
  keyspaces_table qldb_ledger timestreamwrite_database timestreamwrite_table timestreaminfluxdb_db_instance
  timestreaminfluxdb_db_cluster simpledb_domain lightsail_database elasticache_cluster elasticache_replication_group
  elasticache_serverless_cache memorydb_cluster memorydb_snapshot elasticsearch_domain opensearch_domain
  opensearchserverless_collection cloudsearch_domain kendra_index athena_database glue_catalog_database
  s3_bucket s3_directory_bucket s3control_bucket s3tables_table_bucket s3tables_table s3vectors_vector_bucket
  s3vectors_index lightsail_bucket glacier_vault media_store_container
  ebs_volume ebs_snapshot ebs_snapshot_copy lightsail_disk efs_file_system fsx_lustre_file_system fsx_ontap_file_system
  fsx_ontap_volume fsx_openzfs_file_system fsx_openzfs_volume fsx_openzfs_snapshot fsx_windows_file_system fsx_backup
  storagegateway_cached_iscsi_volume storagegateway_stored_iscsi_volume workspaces_workspace
  kms_key kms_external_key kms_replica_key kms_replica_external_key cloudhsm_v2_cluster paymentcryptography_key
  acmpca_certificate_authority secretsmanager_secret cognito_user_pool cognito_identity_pool directory_service_directory
  sqs_queue kinesis_stream kinesis_video_stream msk_cluster msk_serverless_cluster mq_broker cloudwatch_event_archive
  ecr_repository ecrpublic_repository codeartifact_domain codeartifact_repository codecommit_repository
  route53_zone cloudwatch_log_group cloudtrail_event_data_store prometheus_workspace securitylake_data_lake
  backup_vault backup_logically_air_gapped_vault sagemaker_feature_group organizations_account`;

const AZURERM = `
  mssql_server mssql_database mssql_managed_instance mssql_managed_database sql_server sql_database
  sql_managed_instance sql_managed_database postgresql_server postgresql_database postgresql_flexible_server
  postgresql_flexible_server_database mysql_server mysql_database mysql_flexible_server mysql_flexible_database
  mariadb_server mariadb_database cosmosdb_account cosmosdb_sql_database cosmosdb_sql_container cosmosdb_mongo_database
  cosmosdb_mongo_collection cosmosdb_cassandra_keyspace cosmosdb_cassandra_table cosmosdb_cassandra_cluster
  cosmosdb_gremlin_database cosmosdb_gremlin_graph cosmosdb_table cosmosdb_postgresql_cluster mongo_cluster
  redis_cache redis_enterprise_cluster redis_enterprise_database managed_redis kusto_cluster kusto_database
  synapse_workspace synapse_sql_pool search_service databricks_workspace healthcare_fhir_service confidential_ledger
  storage_account storage_container storage_share storage_table storage_queue storage_data_lake_gen2_filesystem
  managed_disk snapshot netapp_volume netapp_snapshot managed_lustre_file_system elastic_san_volume
  key_vault key_vault_key key_vault_certificate key_vault_managed_hardware_security_module
  key_vault_managed_hardware_security_module_key app_configuration aadb2c_directory
  servicebus_namespace servicebus_queue servicebus_topic servicebus_subscription eventhub_namespace eventhub iothub
  container_registry shared_image_version dns_zone private_dns_zone log_analytics_workspace application_insights
  monitor_workspace recovery_services_vault data_protection_backup_vault`;

const GOOGLE = `
  sql_database_instance sql_database alloydb_cluster alloydb_backup spanner_instance spanner_database bigtable_instance
  bigtable_table bigquery_dataset bigquery_table firestore_database firebase_database_instance redis_instance
  redis_cluster memorystore_instance dataproc_metastore_service healthcare_dataset healthcare_fhir_store
  healthcare_dicom_store healthcare_hl7_v2_store vertex_ai_featurestore oracle_database_autonomous_database
  storage_bucket compute_disk compute_region_disk compute_snapshot filestore_instance filestore_backup
  filestore_snapshot netapp_volume netapp_backup netapp_backup_vault parallelstore_instance lustre_instance
  kms_crypto_key kms_crypto_key_version privateca_certificate_authority secret_manager_secret
  secret_manager_regional_secret identity_platform_tenant
  pubsub_topic pubsub_subscription pubsub_lite_topic cloud_tasks_queue managed_kafka_cluster managed_kafka_topic
  artifact_registry_repository sourcerepo_repository secure_source_manager_repository dns_managed_zone
  logging_project_bucket_config backup_dr_backup_vault project`;

const TYPES_BY_PROVIDER: Readonly<Record<string, readonly [prefix: string, types: string]>> = {
  'hashicorp/aws': ['aws', AWS],
  'hashicorp/azurerm': ['azurerm', AZURERM],
  'hashicorp/google': ['google', GOOGLE],
  'hashicorp/google-beta': ['google', GOOGLE],
  'hashicorp/kubernetes': [
    'kubernetes',
    'persistent_volume persistent_volume_v1 persistent_volume_claim persistent_volume_claim_v1 namespace namespace_v1',
  ],
  'hashicorp/vault': ['vault', 'mount namespace transit_secret_backend_key pki_secret_backend_key'],
  'integrations/github': ['github', 'repository'],
  'cloudflare/cloudflare': ['cloudflare', 'zone r2_bucket d1_database workers_kv_namespace queue'],
};

/** The types of a provider that hold data. */
export function dataHolders(source: ProviderSource): string[] {
  const name = /^registry\.terraform\.io\/(.+\/.+)$/.exec(canonicalSource(source))?.[1];
  const [prefix, types = ''] = TYPES_BY_PROVIDER[name ?? ''] ?? [];
  return Array.from(types.match(/\S+/g) ?? [], (type) => `${prefix}_${type}`);
}

const holdersBySource = new Map<ProviderSource, ReadonlySet<string>>();

/** Whether destroying an object of a managed resource type loses data. Reads no table. */
export function holdsData(source: ProviderSource, type: string): boolean {
  let holders = holdersBySource.get(source);
  if (!holders) holdersBySource.set(source, (holders = new Set(dataHolders(source))));
  return holders.has(type);
}
