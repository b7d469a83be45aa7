<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!--
  A handset at home makes an emergency call within its normal registration (5.1.6.8.4).

  Needs -key user, domain, imei, cell, position and dialled (a sos URN), and -au, -ap and -auth_uri.
  doc/handset.md has the command. Clauses are those of 3GPP TS 24.229 unless another is named.
-->
<scenario name="normal-registration">

  <!-- Normal registration (5.1.1.2). What stands before "///" gives it a Call-ID of its own. -->
  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[user]@[domain]>
    Call-ID: normal///[call_id]
    CSeq: 1 REGISTER
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>;+sip.instance="<urn:gsma:imei:[imei]>"
    Expires: 600000
    Supported: path
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Authorization: Digest username="[user]@[domain]", realm="[domain]", uri="sip:[domain]", nonce="", response=""
    Content-Length: 0
  ]]></send>

  <recv response="100" optional="true" timeout="10000"/>
  <recv response="401" auth="true" timeout="10000"/>

  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[user]@[domain]>
    Call-ID: normal///[call_id]
    CSeq: 2 REGISTER
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>;+sip.instance="<urn:gsma:imei:[imei]>"
    Expires: 600000
    Supported: path
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    [authentication]
    Content-Length: 0
  ]]></send>

  <recv response="100" optional="true" timeout="10000"/>
  <recv response="200" timeout="10000">
    <action>
      <!-- The PSAP will need a number to call back (23.167 6.1). -->
      <ereg search_in="msg" regexp="P-Associated-URI:[[:print:]]*&lt;tel:[+]"
            check_it="true" assign_to="seen"/>
      <!-- Calls will take this route (5.1.2A.1). -->
      <ereg search_in="hdr" header="Service-Route:" regexp="&lt;.*&gt;"
            check_it="true" assign_to="service_route"/>
    </action>
  </recv>

  <!-- The call. The P-CSCF will put an E-CSCF in place of the Service-Route. -->
  <send retrans="500"><![CDATA[
    INVITE [dialled] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    Route: <sip:[remote_ip]:[remote_port];transport=[transport];lr>, [$service_route]
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <[dialled]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>;+sip.instance="<urn:gsma:imei:[imei]>"
    Accept: application/sdp, application/3gpp-ims+xml
    P-Preferred-Identity: <sip:[user]@[domain]>
    P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.emergency
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Geolocation: <cid:location@[domain]>
    Geolocation-Routing: yes
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP[local_ip_type] [local_ip]
    s=-
    c=IN IP[media_ip_type] [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
    a=rtpmap:0 PCMU/8000

    --part
    Content-Type: application/pidf+xml
    Content-ID: <location@[domain]>
    Content-Disposition: render;handling=optional

    <?xml version="1.0" encoding="UTF-8"?>
    <presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:[user]@[domain]">
      <device xmlns="urn:ietf:params:xml:ns:pidf:data-model" id="handset">
        <geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10">
          <location-info>
            <Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326">
              <pos>[position]</pos>
            </Point>
          </location-info>
          <usage-rules/>
          <method>GPS</method>
        </geopriv>
        <deviceID>urn:gsma:imei:[imei]</deviceID>
      </device>
    </presence>
    --part--
  ]]></send>

  <!-- The emerg-request timer: at most 15 s without an 18x. Then it may ring for as long as it takes. -->
  <recv response="100" optional="true" timeout="5000"/>
  <recv response="180" optional="true" timeout="10000"/>
  <recv response="183" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <!-- The answer comes from an emergency number, not from the PSAP's own identity (5.11.2). -->
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="&lt;(tel|sips?):[0-9]{2,6}[;@&gt;]"
            check_it="true" assign_to="seen"/>
      <!-- Charging headers stay in the network (5.2.1). -->
      <ereg search_in="msg" regexp="P-Charging-(Vector|Function-Addresses):"
            check_it_inverse="true" assign_to="seen"/>
      <!-- There is someone to talk to. -->
      <ereg search_in="body" regexp="m=audio [1-9]" check_it="true" assign_to="seen"/>
    </action>
  </recv>

  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>

  <!-- The conversation: -d gives its length in milliseconds. -->
  <pause/>

  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 2 BYE
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=[cell]
    Content-Length: 0
  ]]></send>

  <recv response="200"/>

  <Reference variables="seen"/>

</scenario>
