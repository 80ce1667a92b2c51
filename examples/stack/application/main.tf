variable "subnet_id" {
  type = string
}

variable "database_url" {
  type = string
}

resource "terraform_data" "server" {
  input            = var.subnet_id
  triggers_replace = var.database_url
}

output "id" {
  value = terraform_data.server.id
}
