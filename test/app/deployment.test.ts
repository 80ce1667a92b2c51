import { deploymentSuite } from '../github/behaviour/suite';
import { appDriver } from './driver';

deploymentSuite(appDriver());
