# Copy the rules that you want into .github/planwright.policy.hcl.

rule "private_buckets" {
  types         = ["aws_s3_bucket_acl"]
  condition     = !contains(["public-read", "public-read-write", "authenticated-read"], coalesce(change.after.acl, "private"))
  error_message = "${change.address} would open its bucket to everyone."
}

rule "no_ssh_from_anywhere" {
  types = ["aws_vpc_security_group_ingress_rule"]
  condition = (
    change.after.cidr_ipv4 != "0.0.0.0/0" && change.after.cidr_ipv6 != "::/0"
    ) || (
    change.after.ip_protocol != "-1" && (change.after.from_port > 22 || change.after.to_port < 22)
  )
  error_message = "${change.address} would allow SSH from the whole internet."
}

rule "keep_production_data" {
  types         = ["aws_db_instance", "aws_rds_cluster", "aws_dynamodb_table", "google_sql_database_instance"]
  actions       = ["delete", "replace"]
  condition     = !strcontains(project.name, "prod")
  error_message = "This would ${change.action} ${change.address}, which holds data of ${project.name}."
}

rule "owner_tag" {
  types         = ["aws_instance", "aws_s3_bucket"]
  actions       = ["create"]
  severity      = "warning"
  condition     = can(change.after.tags["owner"])
  error_message = "${change.address} has no owner tag."
}
