terraform {
  required_version = ">= 1.5"

  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 6.0"
    }
  }

  backend "s3" {
    bucket = "example-terraform-state"
    key    = "prod/shop.tfstate"
    region = "eu-west-1"
  }
}

provider "aws" {
  region = "eu-west-1"
}

variable "database_password" {
  description = "Set by the deployment pipeline."
  type        = string
  sensitive   = true
}

locals {
  encrypt = false
}

data "aws_availability_zones" "available" {
  state = "available"
}

module "network" {
  source = "../../modules/network"

  name  = "shop-prod"
  cidr  = "10.20.0.0/16"
  zones = slice(data.aws_availability_zones.available.names, 0, 2)
}

module "web" {
  source = "../../modules/service"

  name       = "shop-prod-web"
  image      = "example/shop:1.8.0"
  replicas   = 2
  subnet_ids = module.network.subnet_ids
  bucket_arn = aws_s3_bucket.assets.arn
}

resource "aws_s3_bucket" "assets" {
  bucket = "example-shop-prod-assets"
}

resource "aws_db_instance" "orders" {
  identifier        = "shop-prod"
  engine            = "postgres"
  instance_class    = "db.t4g.medium"
  allocated_storage = 100
  storage_encrypted = local.encrypt
  username          = "shop"
  password          = var.database_password
}

resource "aws_ssm_parameter" "database_host" {
  name           = "/shop/database-host"
  type           = "String"
  insecure_value = aws_db_instance.orders.address
}

resource "aws_sns_topic" "alerts" {
  name = "shop-prod-alerts"
}
