variable "network_id" {
  type = string
}

resource "terraform_data" "database" {
  triggers_replace = var.network_id
}

output "url" {
  value     = "postgres://${terraform_data.database.id}/main"
  sensitive = true
}
